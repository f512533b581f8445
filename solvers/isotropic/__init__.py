"""Isotropic total variation on images and volumes, on the layout and the threads of `solvers.grid`."""

from solvers.isotropic.solve import IsotropicFit, isotropic_tv

__all__ = ["IsotropicFit", "isotropic_tv"]
