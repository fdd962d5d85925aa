"""Dovecote as a sampler of the real bilby. The evidences are closed forms."""
import logging
import math
import unittest
from unittest import mock

import bilby
import numpy as np
from bilby.core.prior import ConditionalPriorDict, ConditionalUniform, Constraint, PriorDict, Uniform

import dovecote

logging.getLogger("bilby").setLevel(logging.ERROR)
BRIEF = dict(method="importance", target_error=0.02, target_ess=300)


class Bump(bilby.Likelihood):
    """A normal density of width 0.02 in two parameters, whose integral is 1."""

    def __init__(self, a, b):
        super().__init__()
        self.centre = a, b

    def log_likelihood(self, parameters):
        distance = math.hypot(parameters["a"] - self.centre[0], parameters["b"] - self.centre[1]) / 0.02
        return -distance ** 2 / 2 - math.log(2 * math.pi * 0.02 ** 2)

    def noise_log_likelihood(self):
        return -3.0


def with_gap(sample):
    return {**sample, "gap": sample["a"] - sample["b"]}


def square(least_gap):
    """The unit square, of which a share (1 - least_gap)^2 / 2 is allowed."""
    return PriorDict({"a": Uniform(0, 1), "b": Uniform(0, 1), "fixed": 2.0, "gap": Constraint(least_gap, 2)},
                     conversion_function=with_gap)


def run(priors, centre=(0.85, 0.15), sampler="dovecote", **options):
    return bilby.run_sampler(Bump(*centre), priors, sampler=sampler, save=False, **options)


class Evidence(unittest.TestCase):
    def assert_evidence(self, exact, result, widest=0.06):
        self.assertLess(result.log_evidence_err, widest)
        self.assertAlmostEqual(exact, result.log_evidence, delta=4 * result.log_evidence_err)

    def test_without_a_constraint_it_is_that_of_the_run(self):
        result = run(PriorDict({"a": Uniform(0, 2), "b": Uniform(0, 1)}), seed=1, out="plain", **BRIEF)
        self.assert_evidence(-math.log(2), result)
        self.assertEqual(dovecote.load("plain").log_evidence_error, result.log_evidence_err)

    def test_a_constrained_prior_is_normalised_as_by_the_default_sampler(self):
        ours = run(square(0.5), seed=1, search=100)
        self.assert_evidence(math.log(8), ours)
        self.assertGreater((ours.posterior["a"] - ours.posterior["b"]).min(), 0.5)
        bilby.core.utils.random.seed(1)
        theirs = run(square(0.5), sampler="dynesty", nlive=150, sample="unif", bound="single", seed=1,
                     check_point=False, check_point_plot=False, resume=False, print_progress=False)
        self.assert_evidence(math.log(8), theirs, widest=0.3)

    def test_a_constraint_may_cut_the_posterior(self):
        self.assert_evidence(math.log(8 / 2), run(square(0.5), centre=(0.75, 0.25), seed=1, **BRIEF))

    def test_the_bayes_factor_follows(self):
        result = run(square(0.5), seed=1, use_ratio=True, **BRIEF)
        self.assert_evidence(math.log(8), result)
        self.assertAlmostEqual(result.log_evidence + 3, result.log_bayes_factor)

    def test_a_conditional_prior_is_normalised_too(self):
        def below_a(reference, a):
            return dict(minimum=0, maximum=a)

        priors = ConditionalPriorDict(
            {"a": Uniform(0, 1), "b": ConditionalUniform(below_a, minimum=0, maximum=1), "gap": Constraint(0.5, 2)},
            conversion_function=with_gap)
        share, mean_density = (1 - math.log(2)) / 2, (1 + (0.02 / 0.85) ** 2) / 0.85
        self.assert_evidence(math.log(mean_density / share), run(priors, seed=1, **BRIEF))

    def test_the_error_includes_that_of_the_share(self):
        scores = []
        for seed in range(-10, 10):
            result = run(square(0), seed=seed, out=f"seed{seed}", use_ratio=False, **BRIEF)
            own = dovecote.load(f"seed{seed}")
            error = math.sqrt(result.log_evidence_err ** 2 - own.log_evidence_error ** 2)
            scores.append((result.log_evidence - own.log_evidence - math.log(2)) / error)
        # Outside these bounds lies 1e-4 of a chi-square with 20 degrees of freedom.
        self.assertTrue(4 < np.sum(np.square(scores)) < 55, scores)

    def test_a_seed_decides_it_whatever_bilby_has_drawn(self):
        results = []
        for other in 1, 2:
            bilby.core.utils.random.seed(other)
            result = run(square(0.5), seed=5, npool=other, **BRIEF)
            results.append((result.log_evidence, result.log_evidence_err))
        self.assertEqual(*results)

    def test_a_run_without_a_seed_gives_the_same_when_it_is_resumed(self):
        first, second = (run(square(0), label="kept", resume=True, **BRIEF) for _ in range(2))
        self.assertEqual(first.log_evidence, second.log_evidence)

    def test_a_share_that_is_too_small_to_count_withholds_it(self):
        # A higher bar stands in for a tiny share, which would take a million draws.
        with mock.patch("dovecote.bilby._LEAST_ALLOWED", 10 ** 6), self.assertWarnsRegex(RuntimeWarning, "too few"):
            result = run(square(0), seed=1, **BRIEF)
        self.assertTrue(math.isnan(result.log_evidence))
        self.assertGreater(len(result.posterior), 100)


if __name__ == "__main__":
    unittest.main()
