"""Arrays in, arrays out. Nothing here knows of files, the clock, settings or the log.

There are three doors. `curvature.measure` turns two scans into their change of curvature, `film.film_stress` turns
that into the film's stress, and `pointwise.curvature_change` is the bare calculation for those who bring arrays. What
they return is in `values`. The folders, each of which builds only on those before it:

    geometry/     where the points lie
    fit/          the quadric around each point
    prepare/      from two scans to heights that can be compared
    error_model/  how the measurement errs, and what that does to each number
    stress/       the two models of stress
    bow/          what stretching adds where a wafer bows far
    checks/       the warnings
"""
