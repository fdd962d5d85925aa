// An unobserved stochastic node as a function of its parents and of independent normal scores.
#pragma once

#include <graph/StochasticNode.h>

#include <numeric>

#include "dovecote_worker.hpp"
#include "scalar.hpp"

class Latent {
public:
    explicit Latent(jags::StochasticNode &node) : node_(node), x_(node.length()) {
        const auto parents = node.parents().size() - !!node.lowerBound() - !!node.upperBound();
        parameters_.resize(parents);
        law_ = dynamic_cast<const jags::RScalarDist *>(node.distribution());
        const std::string &name = node.distribution()->name();
        form_ = law_ ? (name == "dnorm" && !jags::isBounded(&node) ? normal : scalar)
              : name == "ddirch" || name == "ddirich" ? dirichlet
              : name == "dmulti" ? multinomial
              : name == "dmnorm" ? by_precision
              : name == "dmnorm.vcov" ? by_covariance
              : name == "dmt" ? student
              : name == "dwish" ? wishart
              : node.length() == 1 && node.isDiscreteValued() ? listed : unknown;
    }

    bool has_quantiles() const { return form_ != unknown; }
    bool is_invertible() const { return !censor_ && (law_ || form_ == listed || form_ == by_precision); }
    bool can_be_censored() const { return law_ && !censor_; }
    const jags::StochasticNode *censor() const { return censor_; }

    // `censor` is an observed dinterval or dround of this node. Rather than draw the node and hope that it fits, we
    // draw it within its interval, whose probability is then the censor's likelihood.
    void censor_by(const jags::StochasticNode *censor) { censor_ = censor, form_ = scalar; }

    std::size_t dimension() const {
        const std::size_t n = x_.size();
        return form_ == dirichlet || form_ == multinomial ? n - 1
             : form_ == student ? n + 1
             : form_ == wishart ? (n + node_.dim()[0]) / 2 : n;
    }

    double log_censored() {
        if (!read_parents()) return impossible;
        return censored().log_mass() - (jags::isBounded(&node_) ? truncated().log_mass() : 0);
    }

    // False if the parents allow no value.
    bool set(const double *z) {
        if (!read_parents() || !compute(z)) return false;
        node_.setValue(x_.data(), x_.size(), 0);
        return std::all_of(x_.begin(), x_.end(), [](double value) { return std::isfinite(value); });
    }

    // Finds scores that give the node's present value under its present parents.
    bool invert(double *z, Random &random) {
        if (!read_parents()) return false;
        const double *x = node_.value(0);
        if (form_ == normal) {
            *z = (*x - *parameters_[0]) * std::sqrt(*parameters_[1]);
        } else if (form_ == scalar) {
            *z = truncated().score(*x, random.uniform());
        } else if (form_ == listed) {
            const auto at = std::size_t(*x - list());
            const double before = at ? work_[at - 1] : 0, below = before + random.uniform() * (work_[at] - before);
            *z = Score::of(std::log(below / work_.back()), std::log1p(-below / work_.back()));
        } else {
            const std::size_t n = x_.size();
            if (!factor(parameters_[1], n)) return false;
            for (std::size_t i = 0; i < n; ++i) {
                z[i] = 0;
                for (std::size_t j = i; j < n; ++j) z[i] += work_[j * n + i] * (x[j] - parameters_[0][j]);
            }
        }
        return std::all_of(z, z + dimension(), [](double score) { return std::isfinite(score); });
    }

private:
    enum Form {
        unknown, normal, scalar, listed, dirichlet, multinomial, by_precision, by_covariance, student, wishart
    };

    jags::StochasticNode &node_;
    const jags::StochasticNode *censor_ = nullptr;
    const jags::RScalarDist *law_;
    Form form_;
    Parameters parameters_;
    dovecote::Numbers x_, work_;

    bool read_parents() {
        for (std::size_t i = 0; i < parameters_.size(); ++i) parameters_[i] = node_.parents()[i]->value(0);
        return node_.checkParentValues(0);
    }

    Scalar truncated() const {
        Scalar whole{*law_, parameters_};
        if (const double *low = node_.lowerLimit(0)) whole.low = law_->discrete() ? std::ceil(*low) - 1 : *low;
        if (const double *high = node_.upperLimit(0)) whole.high = law_->discrete() ? std::floor(*high) : *high;
        return whole;
    }

    Scalar censored() const {
        Scalar part = truncated();
        if (!censor_) return part;
        const jags::Node &second = *censor_->parents()[1];
        const double seen = *censor_->value(0), *given = second.value(0);
        double low = -INFINITY, high = INFINITY;
        if (censor_->distribution()->name() == "dround") {
            low = seen - std::pow(10, -*given) / 2, high = seen + std::pow(10, -*given) / 2;
        } else if (seen < 0 || seen > second.length() || !censor_->checkParentValues(0)) {
            high = low;
        } else {
            if (seen > 0) low = given[int(seen) - 1];
            if (seen < second.length()) high = given[int(seen)];
        }
        part.low = std::max(part.low, law_->discrete() ? std::floor(low) : low);
        part.high = std::min(part.high, law_->discrete() ? std::floor(high) : high);
        return part;
    }

    static double quantile(const jags::RScalarDist &law, double first, double second, double z) {
        return Scalar{law, {&first, &second}}.quantile(z);
    }

    static double chi_square(double freedom, double z) {
        static const auto &gamma = distribution("dgamma");
        return quantile(gamma, freedom / 2, 0.5, z);
    }

    bool compute(const double *z) {
        switch (form_) {
        case normal: return x_[0] = *parameters_[0] + *z / std::sqrt(*parameters_[1]), true;
        case scalar: return x_[0] = censored().quantile(*z), true;
        case listed: {
            const double first = list(), below = std::exp(Score::log_below(*z)) * work_.back();
            x_[0] = first + double(std::lower_bound(work_.begin(), work_.end() - 1, below) - work_.begin());
            return work_.back() > 0;
        }
        case dirichlet:
        case multinomial: return break_stick(z), true;
        case wishart: return bartlett(z);
        default: return correlate(z);
        }
    }

    // Leaves the running sums of a discrete node's probabilities in work_, and returns its first value.
    double list() {
        double first, last, held = *node_.value(0), sum = 0;
        node_.support(&first, &last, 1, 0);
        if (!std::isfinite(last - first)) throw std::logic_error("A discrete distribution has no quantiles or bounds.");
        work_.clear();
        for (double x = first; x <= last; ++x) {
            node_.setValue(&x, 1, 0);
            work_.push_back(sum += std::exp(node_.logDensity(0, jags::PDF_PRIOR)));
        }
        node_.setValue(&held, 1, 0);
        return first;
    }

    // Each element takes a share of what the earlier ones left: a beta share, or a binomial one.
    void break_stick(const double *z) {
        static const auto &beta = distribution("dbeta"), &binomial = distribution("dbin");
        const double *weights = parameters_[0];
        double left = form_ == dirichlet ? 1 : *parameters_[1];
        for (std::size_t i = 0; i + 1 < x_.size(); ++i) {
            const double own = weights[i], rest = std::accumulate(weights + i + 1, weights + x_.size(), 0.0);
            x_[i] = own == 0 || left == 0 ? 0
                  : rest == 0 ? left
                  : form_ == dirichlet ? left * quantile(beta, own, rest, z[i])
                  : quantile(binomial, own / (own + rest), left, z[i]);
            // A subtraction would round a tiny remainder to nothing.
            const bool is_tiny = form_ == dirichlet && rest > 0 && x_[i] > 0.999 * left;
            left = is_tiny ? left * quantile(beta, rest, own, -z[i]) : left - x_[i];
        }
        x_.back() = left;
    }

    // Leaves the Cholesky factor L of a matrix in work_, by rows.
    bool factor(const double *matrix, std::size_t n) {
        work_.assign(n * n, 0);
        for (std::size_t i = 0; i < n; ++i) {
            for (std::size_t j = 0; j <= i; ++j) {
                const double *row = &work_[i * n];
                const double rest = matrix[i * n + j] - std::inner_product(row, row + j, &work_[j * n], 0.0);
                if (i == j && !(rest > 0)) return false;
                work_[i * n + j] = i == j ? std::sqrt(rest) : rest / work_[j * n + j];
            }
        }
        return true;
    }

    // Replaces v by the solution of L'x = v, whose covariance is the inverse of LL'.
    void solve(double *v, std::size_t n) const {
        for (std::size_t i = n; i-- > 0;) {
            for (std::size_t j = i + 1; j < n; ++j) v[i] -= work_[j * n + i] * v[j];
            v[i] /= work_[i * n + i];
        }
    }

    bool correlate(const double *z) {
        const std::size_t n = x_.size();
        if (!factor(parameters_[1], n)) return false;
        for (std::size_t i = 0; i < n; ++i) {
            x_[i] = form_ == by_covariance ? std::inner_product(z, z + i + 1, &work_[i * n], 0.0) : z[i];
        }
        if (form_ != by_covariance) solve(x_.data(), n);
        const double scale = form_ == student ? std::sqrt(*parameters_[2] / chi_square(*parameters_[2], z[n])) : 1;
        for (std::size_t i = 0; i < n; ++i) x_[i] = parameters_[0][i] + scale * x_[i];
        return true;
    }

    // Bartlett's decomposition: a sum of outer products of the columns of a triangle.
    bool bartlett(const double *z) {
        const std::size_t n = node_.dim()[0];
        if (!factor(parameters_[0], n)) return false;
        std::fill(x_.begin(), x_.end(), 0);
        for (std::size_t k = 0; k < n; ++k) {
            dovecote::Numbers column(n);
            column[k] = std::sqrt(chi_square(*parameters_[1] - double(k), *z++));
            for (std::size_t i = k + 1; i < n; ++i) column[i] = *z++;
            solve(column.data(), n);
            for (std::size_t i = 0; i < n * n; ++i) x_[i] += column[i / n] * column[i % n];
        }
        return true;
    }
};
