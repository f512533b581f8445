"""Previews interpolated between cached fits. A fit is piecewise linear in λ2, so they come close."""

from dataclasses import dataclass, replace

from explorer.pages.image.prepared import PreparedImage
from explorer.pages.image.solve import Request, Solve, cached_requests
from explorer.runtime.cache import Cache

_WIDEST_RATIO = 3


@dataclass(frozen=True, eq=False)
class InterpolatedPreview:
    """`request` lies at `share` of the way from `below` to `above`."""

    request: Request
    below: Solve
    above: Solve
    share: float

    @classmethod
    def find(cls, prepared: PreparedImage, cache: Cache, request: Request) -> "InterpolatedPreview | None":
        """None unless a close pair of fits is cached, or the fit itself."""
        even = [other for other in cached_requests(prepared, cache, request) if other.lam2 == other.lam3]
        low = max((other.lam2 for other in even if other.lam2 <= request.lam2), default=0)
        high = min((other.lam2 for other in even if other.lam2 >= request.lam2), default=0)
        if request.lam2 != request.lam3 or not 0 < low <= high <= _WIDEST_RATIO * low:
            return None
        below, above = (
            cache.get((prepared.key, "fit", replace(request, lam2=lam, lam3=lam))) for lam in (low, high)
        )
        share = (request.lam2 - low) / (high - low) if high > low else 0.0
        return cls(request, below, above, share) if below and above else None
