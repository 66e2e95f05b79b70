"""One output as a function of the design: its scales, and the model that is fitted on them."""

import numpy as np

from tradespace.study.inputs.variables import Floats

from .features import Features
from .gaussian_process import Evidence, GaussianProcess
from .scales import Scale, possible_scales
from .trends import ExactFit, exact_fit, plane_errors, spline_errors

#: The scales and the kernel are chosen afresh once the results have grown by this factor.
_GROWTH = 1.15


class Response:
    """Fitted again as results arrive. Means and deviations are on `scale`, whose `back` gives values."""

    scale: Scale
    features: Features
    model: GaussianProcess | ExactFit

    def __init__(
        self, spacings: list[Features], role: str = "output", noisy: bool | None = False, curved: bool = True
    ) -> None:
        """`role` is as for `possible_scales`. Where `noisy` is None both are tried, which takes longer."""
        self._spacings, self._role, self._noisy, self._curved = spacings, role, noisy, curved
        self._scale_name = ""
        self._parameters: Floats | None = None
        self._tuned_at = 0

    def fit(self, points: Floats, values: Floats, known: int = 0) -> "Response":
        """`known` is the number of results in all, where these are only some of them."""
        known = known or len(values)
        scales = possible_scales(values, self._role)
        tune = known >= _GROWTH * self._tuned_at or self._scale_name not in scales
        if tune:
            self._tuned_at = known
            self.features, self._scale_name = self._easiest(points, values, scales)
        self.scale = scales[self._scale_name]
        features, scaled = self.features(points), self.scale.forward(values)
        if formula := exact_fit(features, scaled, self.features.rank + 1):
            self.model = formula
            return self
        evidence = Evidence(features, scaled, self.features.groups, self._noisy is not False, self._curved)
        if tune or self._parameters is None:
            self._parameters = evidence.best(self._parameters, thorough=self._noisy is None)
        self.model = GaussianProcess(features, scaled, evidence.kernel(self._parameters))
        return self

    def mean(self, points: Floats) -> Floats:
        """The predicted values, in the output's own units."""
        return self.scale.back(self.model.mean(self.features(points)))

    def _easiest(self, points: Floats, values: Floats, scales: dict[str, Scale]) -> tuple[Features, str]:
        """The spacing and scale whose left-out errors, in the output's own units, are typically least."""
        scaled = np.column_stack([scale.forward(values) for scale in scales.values()])
        stretch = np.column_stack([scale.stretch(values) for scale in scales.values()])
        floor = 1e-9 * (np.median(abs(values - np.median(values))) or 1)

        def typical(errors: Floats) -> Floats:
            return np.log(abs(errors * stretch) + floor).mean(axis=0)

        errors = [
            np.fmin(*(typical(fit(features(points), scaled)) for fit in (plane_errors, spline_errors)))
            for features in self._spacings
        ]
        spacing, scale = divmod(int(np.nan_to_num(errors, nan=np.inf).argmin()), len(scales))
        return self._spacings[spacing], list(scales)[scale]
