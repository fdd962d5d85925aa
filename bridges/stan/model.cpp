// One Stan program: translated.hpp is what stanc wrote for it, without `final` on its methods.
#include "prelude.hpp"

// The translated class gets the lean base, so it overrides nothing. USING_R leaves out its new_model().
#define model_base_crtp dovecote_base
#define USING_R
#include "translated.hpp"

std::unique_ptr<dovecote::program> dovecote::make_program(stan::io::var_context& data, unsigned seed,
                                                          std::ostream& out) {
    // reduce_sum and map_rect use STAN_NUM_THREADS threads, or one; left alone, they would take every core.
    stan::math::init_threadpool_tbb();
    tape_scope scope;
    return std::make_unique<compiled_program<stan_model>>(data, seed, out);
}
