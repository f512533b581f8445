"""Fitting one network to the cases, by the gain in dB that its λ2s really bring."""

import jax
import jax.numpy as jnp
import numpy as np
import optax

from solvers.noise.network import log_estimate
from tests.training.cases import LOG_LAM2S, PATCHES, Case

_WIDTH = 32
_BATCH = 64
_PATCHES_SEEN = 96  # of each case in a step
_HARM = 3  # a dB lost costs this much again


def _gains(logs, errors):
    """In dB, for rows of log λ2 for brightness and colour."""
    at = jax.vmap(jax.vmap(lambda log, curve: jnp.interp(log, LOG_LAM2S, curve, right="extrapolate")))
    return -10 * jnp.log10(at(logs, errors).sum(axis=1))


def _loss(weights, cases):
    logs = log_estimate(weights, cases.features) + cases.log_reference[:, None]
    gains = _gains(logs[:, :2], cases.errors)
    harm = jax.nn.softplus(-8 * (gains + 0.1)) / 8
    # The gain hardly changes near λ2 = 0, so a light pull towards the best λ2 leads away from there.
    best = jnp.maximum(jnp.asarray(LOG_LAM2S)[cases.errors.argmin(axis=2)], -3)
    misses = 0.1 * jnp.abs(logs[:, :2] - best).sum(axis=1) + 0.5 * jnp.abs(logs[:, 2] - cases.log_sigma)
    return jnp.mean(_HARM * harm - gains + misses)


def _random_weights(rng, features):
    shapes = dict.fromkeys(("second", "third", "third_beside", "fourth", "fourth_beside"), (_WIDTH, _WIDTH))
    shapes |= {"first": (features, _WIDTH), "last": (_WIDTH, 3)}
    weights = {name: rng.normal(0, shape[0] ** -0.5, shape) for name, shape in shapes.items()}
    weights |= {f"{name}_bias": np.zeros(shape[1]) for name, shape in shapes.items() if "_" not in name}
    weights["last"] /= 10
    weights["last_bias"] -= 1
    return {name: np.float32(values) for name, values in weights.items()}


def fit_network(cases, seed, epochs=60):
    """`cases` is one `Case` whose fields have a row for each."""
    rng, steps = np.random.default_rng(seed), epochs * len(cases.errors) // _BATCH
    rate = optax.warmup_cosine_decay_schedule(0, 5e-3, 100, steps)
    adam = optax.chain(optax.clip_by_global_norm(3), optax.adamw(rate, b2=0.99, weight_decay=0.02))

    @jax.jit
    def step(weights, state, batch):
        change, state = adam.update(jax.grad(_loss)(weights, batch), state, weights)
        return optax.apply_updates(weights, change), state

    weights = _random_weights(rng, cases.features.shape[-1])
    state = adam.init(weights)
    for rows in rng.integers(len(cases.errors), size=(steps, _BATCH)):
        batch = Case(*(field[rows] for field in cases))
        seen = batch.features[:, rng.permutation(PATCHES)[:_PATCHES_SEEN]]
        weights, state = step(weights, state, batch._replace(features=seen))
    return {name: np.asarray(values) for name, values in weights.items()}
