// BridgeStan's C interface (2.x) over a dovecote::program, so that one loader serves both kinds of library.
//
// It differs in four ways: a rejection has its own status; constants are always kept, which `propto` permits; data
// is JSON text, never a path; and the Hessians and bs_param_unconstrain_json are left out.
#include <atomic>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <sstream>
#include <stdexcept>

#include <stan/io/json/json_data.hpp>

#include "program.hpp"

#define EXPORT extern "C" __attribute__((visibility("default")))

namespace {

enum status { succeeded = 0, failed = -1, rejected = -2 };

using print_callback = void (*)(const char* text, size_t length);

std::atomic<print_callback> printer{nullptr};

// Collects what one call prints, so that the lines of different threads do not mix.
struct printed : std::stringbuf {
    std::ostream stream{this};

    void deliver() {
        if (pptr() == pbase()) return;
        const std::string text = str();
        str("");
        if (print_callback callback = printer) {
            callback(text.data(), text.size());
        } else {
            std::fwrite(text.data(), 1, text.size(), stdout);
        }
    }
};

printed& printed_by_this_thread() {
    static thread_local printed text;
    return text;
}

// Runs `body(stream for print)`, and turns an exception into a status and a message that the caller frees.
template <typename Body>
int attempt(char** message, Body body) {
    printed& text = printed_by_this_thread();
    status outcome = succeeded;
    const auto report = [&](status kind, const char* what) {
        outcome = kind;
        if (message) *message = strdup(what);
    };
    try {
        body(text.stream);
    } catch (const std::domain_error& error) {
        report(rejected, error.what());
    } catch (const std::exception& error) {
        report(failed, error.what());
    } catch (...) {
        report(failed, "an exception of unknown type");
    }
    text.deliver();
    return outcome;
}

struct name_list {
    std::string text;
    int count = 0;

    name_list() = default;
    explicit name_list(const std::vector<std::string>& names) {
        for (const auto& name : names) text += (count++ ? "," : "") + name;
    }
};

}  // namespace

struct bs_model {
    std::unique_ptr<dovecote::program> program;
    std::string name, info;
    name_list unconstrained, constrained[2][2];
};

struct bs_rng {
    dovecote::rng state;
};

// Its presence tells the loader that `failed` never stands for a rejection.
EXPORT int bs_rejection_status() { return rejected; }

EXPORT const int bs_major_version = 2;
EXPORT const int bs_minor_version = 0;
EXPORT const int bs_patch_version = 0;

EXPORT bs_model* bs_model_construct(const char* data, unsigned seed, char** message) {
    auto model = std::make_unique<bs_model>();
    const int outcome = attempt(message, [&](std::ostream& out) {
        std::istringstream json(data && *data ? data : "{}");
        stan::json::json_data variables(json);
        model->program = dovecote::make_program(variables, seed, out);
        model->name = model->program->name();
        model->info = "Dovecote shim\nSTAN_THREADS=true\n";
        for (const auto& line : model->program->compile_info()) model->info += line + '\n';
        model->unconstrained = name_list(model->program->unconstrained_names());
        for (bool transformed : {false, true}) {
            for (bool generated : {false, true}) {
                model->constrained[transformed][generated] = name_list(model->program->names(transformed, generated));
            }
        }
    });
    return outcome == succeeded ? model.release() : nullptr;
}

EXPORT void bs_model_destruct(bs_model* model) { delete model; }

EXPORT void bs_free_error_msg(char* message) { std::free(message); }

EXPORT const char* bs_name(const bs_model* model) { return model->name.c_str(); }

EXPORT const char* bs_model_info(const bs_model* model) { return model->info.c_str(); }

EXPORT const char* bs_param_names(const bs_model* model, bool transformed, bool generated) {
    return model->constrained[transformed][generated].text.c_str();
}

EXPORT int bs_param_num(const bs_model* model, bool transformed, bool generated) {
    return model->constrained[transformed][generated].count;
}

EXPORT const char* bs_param_unc_names(const bs_model* model) { return model->unconstrained.text.c_str(); }

EXPORT int bs_param_unc_num(const bs_model* model) { return model->unconstrained.count; }

EXPORT int bs_param_constrain(const bs_model* model, bool transformed, bool generated, const double* y, double* x,
                              bs_rng* random, char** message) {
    return attempt(message, [&](std::ostream& out) {
        if (generated && !random) throw std::invalid_argument("generated quantities need a random number generator");
        dovecote::rng unused;
        model->program->constrain(transformed, generated, y, x, random ? random->state : unused, out);
    });
}

EXPORT int bs_param_unconstrain(const bs_model* model, const double* x, double* y, char** message) {
    return attempt(message, [&](std::ostream& out) { model->program->unconstrain(x, y, out); });
}

EXPORT int bs_log_density(const bs_model* model, bool /* propto */, bool jacobian, const double* y, double* value,
                          char** message) {
    return attempt(message, [&](std::ostream& out) { *value = model->program->log_density(jacobian, y, out); });
}

EXPORT int bs_log_density_gradient(const bs_model* model, bool /* propto */, bool jacobian, const double* y,
                                   double* value, double* slopes, char** message) {
    return attempt(message, [&](std::ostream& out) { *value = model->program->gradient(jacobian, y, slopes, out); });
}

EXPORT bs_rng* bs_rng_construct(unsigned seed, char** message) {
    bs_rng* random = nullptr;
    attempt(message, [&](std::ostream&) { random = new bs_rng{stan::services::util::create_rng(seed, 0)}; });
    return random;
}

EXPORT void bs_rng_destruct(bs_rng* random) { delete random; }

EXPORT int bs_set_print_callback(print_callback callback, char** /* message */) {
    printer = callback;
    return succeeded;
}
