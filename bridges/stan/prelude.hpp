// Everything that comes before a program's own C++. It is precompiled once for each toolchain.
#ifndef DOVECOTE_PRELUDE_HPP
#define DOVECOTE_PRELUDE_HPP

#include <stan/model/model_header.hpp>

#include "program.hpp"

namespace stan::model {

// Stands in for model_base_crtp, whose virtual methods make the compiler build a program's density sixteen times.
// compiled_program needs four.
template <typename Model>
struct dovecote_base {
    explicit dovecote_base(size_t parameters) : num_params_r__(parameters) {}
    size_t num_params_r__;
};

}  // namespace stan::model

namespace dovecote {

// Gives this thread an autodiff tape, and clears it on the way out. Solvers use the tape even on plain numbers.
struct tape_scope {
    tape_scope() { static thread_local stan::math::ChainableStack tape; }
    ~tape_scope() {
        while (!stan::math::empty_nested()) stan::math::recover_memory_nested();
        stan::math::recover_memory();
    }
};

// Stan builds a matrix from a list of rows without comparing their lengths. The translated code is made to multiply
// each such list by this first.
struct rectangular {
    template <typename Rows>
    Rows&& operator*(Rows&& rows) const {
        for (const auto& row : rows) {
            if (row.size() != rows.front().size()) throw std::invalid_argument("The rows of a matrix must match in size");
        }
        return std::forward<Rows>(rows);
    }
};

template <typename Model>
class compiled_program final : public program {
  public:
    compiled_program(stan::io::var_context& data, unsigned seed, std::ostream& out)
        : model_(data, seed, &out), constrained_size_(names(false, false).size()) {}

    std::string name() const override { return model_.model_name(); }

    std::vector<std::string> compile_info() const override { return model_.model_compile_info(); }

    std::vector<std::string> names(bool transformed, bool generated) const override {
        std::vector<std::string> all;
        model_.constrained_param_names(all, transformed, generated);
        return all;
    }

    std::vector<std::string> unconstrained_names() const override {
        std::vector<std::string> all;
        model_.unconstrained_param_names(all, false, false);
        return all;
    }

    double log_density(bool jacobian, const double* y, std::ostream& out) const override {
        tape_scope scope;
        return log_prob(jacobian, point<double>(y), out);
    }

    double gradient(bool jacobian, const double* y, double* slopes, std::ostream& out) const override {
        tape_scope scope;
        auto& variables = point<stan::math::var>(y);
        stan::math::var value = log_prob(jacobian, variables, out);
        value.grad();
        for (Eigen::Index i = 0; i < variables.size(); ++i) slopes[i] = variables[i].adj();
        return value.val();
    }

    void constrain(bool transformed, bool generated, const double* y, double* x, rng& random,
                   std::ostream& out) const override {
        tape_scope scope;
        Eigen::VectorXd values;
        model_.write_array(random, point<double>(y), values, transformed, generated, &out);
        std::copy_n(values.data(), values.size(), x);
    }

    void unconstrain(const double* x, double* y, std::ostream& out) const override {
        Eigen::VectorXd constrained(constrained_size_), values;
        std::copy_n(x, constrained_size_, constrained.data());
        model_.unconstrain_array(constrained, values, &out);
        std::copy_n(values.data(), values.size(), y);
    }

  private:
    // The vector is reused, because allocating it is a good part of the cost of a small model.
    template <typename T>
    Eigen::Matrix<T, -1, 1>& point(const double* y) const {
        static thread_local Eigen::Matrix<T, -1, 1> reused;
        auto& values = reused;
        values.resize(model_.num_params_r__);
        std::copy_n(y, values.size(), values.data());
        return values;
    }

    template <typename T>
    T log_prob(bool jacobian, Eigen::Matrix<T, -1, 1>& y, std::ostream& out) const {
        return jacobian ? model_.template log_prob<false, true>(y, &out)
                        : model_.template log_prob<false, false>(y, &out);
    }

    Model model_;
    size_t constrained_size_;
};

}  // namespace dovecote

#endif
