"""Magnitude from a small neural network on each station's first seconds."""

import math
from collections.abc import Sequence
from functools import cache, cached_property
from pathlib import Path
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from eewsim.algorithms.events import Observation, Size
from eewsim.algorithms.magnitude.estimator import NEAREST_KM, Sizer
from eewsim.algorithms.magnitude.whole_phase import nearest
from eewsim.algorithms.readings import Reading
from eewsim.arrays import Floats
from eewsim.scenario.schema.base import Positive, Strict

WEIGHTS_FILE = Path(__file__).parents[1] / "presets" / "data" / "neural-weights.json"


class Layer(Strict):
    """One layer of a neural network."""

    weights: tuple[tuple[float, ...], ...]
    """A row for each input and a column for each output."""
    biases: tuple[float, ...]
    """One value for each output."""


class Perceptron(Strict):
    """A neural network with tanh between its layers. Its inputs are log10 of each measure, of the seconds of data and
    of the distance."""

    measures: Annotated[tuple[str, ...], Field(min_length=1)]
    """The names of the measures that it reads, in order."""
    layers: Annotated[tuple[Layer, ...], Field(min_length=1)]
    """Its layers, from input to output."""

    @model_validator(mode="after")
    def _layers_connect(self) -> Self:
        width = len(self.measures) + 2
        for layer in self.layers:
            if len(layer.weights) != width or any(len(row) != len(layer.biases) for row in layer.weights):
                raise ValueError(
                    f"a layer does not fit the one before. Give it {width} rows as long as its biases."
                )
            width = len(layer.biases)
        if width != 1:
            raise ValueError(f"the last layer has {width} outputs. Give it one, the magnitude.")
        return self

    @cached_property
    def _arrays(self) -> list[tuple[Floats, Floats]]:
        return [(np.array(layer.weights), np.array(layer.biases)) for layer in self.layers]

    def output(self, inputs: Floats) -> Floats:
        """One value for each row of inputs."""
        for weights, biases in self._arrays[:-1]:
            inputs = np.tanh(inputs @ weights + biases)
        weights, biases = self._arrays[-1]
        return (inputs @ weights + biases)[:, 0]


def inputs_of(reading: Reading, measures: Sequence[str], seconds: float, epicentral_km: float) -> list[float]:
    """One station's inputs after some seconds of P. NaN where a measure is unknown."""
    values = [*(reading.p_value(name, seconds) for name in measures), seconds, max(epicentral_km, NEAREST_KM)]
    return [math.log10(value) if value > 0 else math.nan for value in values]


@cache
def _trained() -> str:
    return WEIGHTS_FILE.read_text(encoding="utf-8")


class Neural(Sizer):
    """A neural network estimates a magnitude at each of the nearest stations. These are averaged, weighted by their
    seconds of data."""

    kind: Literal["neural"] = "neural"
    network: Perceptron = Field(default_factory=lambda: Perceptron.model_validate_json(_trained()))
    """The network's weights, in the form of `neural-weights.json`. Default: the network that was trained on synthetic
    waveforms."""
    seconds: tuple[Positive, Positive] = (0.5, 5.0)
    """The shortest and longest P window on which the network was trained."""
    stations: Annotated[int, Field(ge=1)] = 16
    """Only this many of the nearest stations are used."""

    @property
    def needs(self) -> set[str]:
        return set(self.network.measures)

    def size(self, observations: Sequence[Observation]) -> Size | None:
        ready = [o for o in observations if o.reading.p_seconds >= self.seconds[0] - 1e-6]
        sized = [self._station_magnitude(o) for o in nearest(ready, self.stations)]
        known = [(magnitude, seconds) for magnitude, seconds in sized if not math.isnan(magnitude)]
        if not known:
            return None
        return Size(
            math.fsum(m * seconds for m, seconds in known) / math.fsum(seconds for _, seconds in known)
        )

    def _station_magnitude(self, observation: Observation) -> tuple[float, float]:
        seconds = min(observation.reading.p_seconds, self.seconds[1])
        inputs = inputs_of(observation.reading, self.network.measures, seconds, observation.epicentral_km)
        return self.network.output(np.array([inputs])).item(), seconds
