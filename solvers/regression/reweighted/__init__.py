"""The group lasso and Berhu as reweighted ridge regressions, with Newton's method on the weights.

At the optimum β_g = (level_g / λ)·X_gᵀθ, where θ is the residual and 0 ≤ level_g ≤ cap. The cap is Berhu's δ,
and infinite for the group lasso. The pull ‖X_gᵀθ‖ is λ·weight_g where the level is between its bounds, no
more at 0 and no less at the cap. These equations in θ and the levels stay smooth as a group enters, unlike
those in β, so one factorisation serves for several values of λ.
"""
