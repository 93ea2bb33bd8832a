"""The Classical Model as plain loops over its definition, sharing no code with the product.

A study is ``(levels, answers, truths)``: ``answers[expert][question]`` holds the transformed
quantiles where there are any, and ``truths[seed]`` the transformed true value.
"""

import math
from itertools import combinations, pairwise

from scipy.special import chdtrc

TRANSFORMS = {"log": math.log, "linear": float, "probability": lambda p: math.log(p / (1 - p))}
TIE = 1e-9


def study_of(estimates):
    answers = {expert: {} for expert in estimates.experts}
    truths = {}
    for column, question in enumerate(estimates.questions):
        transform = TRANSFORMS[question.scale.name]
        for row, expert in enumerate(estimates.experts):
            values = estimates.values[row, column].tolist()
            if not math.isnan(values[0]):
                answers[expert][question.code] = [transform(value) for value in values]
                if question.known is not None:
                    truths[question.code] = transform(question.known)
    return list(estimates.levels), answers, truths


class Model:
    """The experts' scores on the seeds in ``truths``."""

    def __init__(self, levels, answers, truths):
        self.levels, self.answers, self.truths = levels, answers, truths
        self.bins = [upper - lower for lower, upper in pairwise([0, *levels, 1])]
        self.ranges = {}
        counts = [sum(seed in own for seed in truths) for own in answers.values()]
        self.power = min(filter(None, counts), default=0)
        self.scores = {expert: self.score(own) for expert, own in answers.items()}

    def range(self, question):
        if question not in self.ranges:
            values = [value for own in self.answers.values() for value in own.get(question, [])]
            if question in self.truths:
                values.append(self.truths[question])
            margin = (max(values) - min(values)) / 10
            self.ranges[question] = min(values) - margin, max(values) + margin
        return self.ranges[question]

    def information(self, question, quantiles):
        low, high = self.range(question)
        widths = [upper - lower for lower, upper in pairwise([low, *quantiles, high])]
        return sum(
            p * math.log(p * (high - low) / width)
            for p, width in zip(self.bins, widths, strict=True)
        )

    def score(self, own):
        """Calibration and information."""
        seeds = [seed for seed in self.truths if seed in own]
        if not seeds:
            return 0.0, None
        shares = [0.0] * len(self.bins)
        for seed in seeds:
            shares[sum(value < self.truths[seed] for value in own[seed])] += 1 / len(seeds)
        divergence = sum(s * math.log(s / p) for s, p in zip(shares, self.bins, strict=True) if s)
        calibration = float(chdtrc(len(self.levels), max(2 * self.power * divergence, 0)))
        return calibration, sum(self.information(seed, own[seed]) for seed in seeds) / len(seeds)

    def weights(self, question, kind, cut_off, ranges=None):
        """``ranges`` is the model that knows the question's true value, if this one does not."""
        weights = {}
        for expert, own in self.answers.items():
            calibration, information = self.scores[expert]
            if question not in own:
                continue
            if kind == "equal":
                weights[expert] = 1
            elif calibration > 0 and calibration >= cut_off * (1 - TIE):
                if kind == "item":
                    information = (ranges or self).information(question, own[question])
                weights[expert] = calibration * information
        total = sum(weights.values())
        return {expert: weight / total for expert, weight in weights.items()}

    def pool(self, question, weights):
        low, high = self.range(question)
        heights = [0, *self.levels, 1]
        lines = [(w, [low, *self.answers[e][question], high]) for e, w in weights.items()]
        kinks = sorted({kink for _, own in lines for kink in own})
        mixed = [sum(w * interpolate(kink, own, heights) for w, own in lines) for kink in kinks]
        quantiles = []
        for level in self.levels:
            near = [kink for kink, p in zip(kinks, mixed, strict=True) if abs(p - level) <= 1e-14]
            quantiles.append(near[0] if near else interpolate(level, mixed, kinks))
        return quantiles

    def panel(self, kind, cut_off, trained=None):
        """Its scores on this model's seeds, with the weights of ``trained``."""
        pooled = {}
        for seed in self.truths:
            if weights := (trained or self).weights(seed, kind, cut_off, self):
                pooled[seed] = self.pool(seed, weights)
        return self.score(pooled) if pooled else (None, None)

    def result(self, kind, cut_off):
        """The panel's calibration, information and cut-off. None finds the best cut-off."""
        if cut_off is not None:
            return *self.panel(kind, cut_off), cut_off
        best, greatest = (None, None, None), -1
        for candidate in sorted({calibration for calibration, _ in self.scores.values()}):
            calibration, information = self.panel(kind, candidate)
            if calibration is not None and calibration * information > greatest * (1 + TIE):
                best, greatest = (calibration, information, candidate), calibration * information
        return best


def interpolate(x, xs, ys):
    for position in range(1, len(xs)):
        if x <= xs[position]:
            share = (x - xs[position - 1]) / (xs[position] - xs[position - 1])
            return ys[position - 1] + share * (ys[position] - ys[position - 1])
    return ys[-1]


def without(mapping, keys):
    return {key: value for key, value in mapping.items() if key not in keys}


def leave_out(study, subject, most, kind, cut_off):
    levels, answers, truths = study
    names = list(truths) if subject == "seed" else [e for e, own in answers.items() if own]
    results = {}
    for size in range(1, min(most, len(names) - 1) + 1):
        for chosen in combinations(names, size):
            if subject == "seed":
                model = Model(levels, answers, without(truths, chosen))
            else:
                model = Model(levels, without(answers, chosen), truths)
            results[chosen] = model.result(kind, cut_off)
    return results


def cross_validate(study, kind, cut_off):
    """For each split, the scores with these weights and with equal ones."""
    levels, answers, truths = study
    splits = []
    for training in combinations(truths, min(round(0.8 * len(truths)), len(truths) - 1)):
        tested = Model(levels, answers, without(truths, training))
        trained = Model(levels, answers, without(truths, tested.truths))
        used = trained.result(kind, None)[2] if cut_off is None else cut_off
        splits.append((tested.panel(kind, used, trained), tested.panel("equal", 0)))
    return splits
