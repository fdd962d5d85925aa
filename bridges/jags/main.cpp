// Serves a JAGS model to Dovecote: as a density if it is small, and else with a sampler of its own.
// Arguments: MODULES MODEL DATA DATA_SEED SEED BY_NODE LONG_ARRAYS [VARIABLE...]
// BY_NODE asks for that sampler, and LONG_ARRAYS for long computed arrays in a draw. Each is yes, no or auto.
#include "sweep.hpp"

namespace {

// Dovecote's own methods evaluate the whole graph at every step, and its fits take all coordinates for continuous.
bool is_large(const Graph &graph) {
    const std::size_t most_scores = 40, most_discrete = 8;
    const auto &vertices = graph.informed();
    const std::size_t discrete = std::count_if(
        vertices.begin(), vertices.end(), [](const Vertex *v) { return v->latent && v->node->isDiscreteValued(); });
    return graph.dimension() > most_scores || discrete > most_discrete;
}

int serve(const std::vector<std::string> &arguments) {
    Compiled model(arguments.at(0), arguments.at(1), arguments.at(2), std::stoul(arguments.at(3)));
    Graph graph(model);
    const Numbers start = graph.possible_point();
    graph.complete(start, Random(1));
    const auto long_arrays = arguments.at(6) == "yes" ? LongArrays::all
                           : arguments[6] == "no" ? LongArrays::none : LongArrays::if_any_random;
    const auto names = model.monitor({arguments.begin() + 7, arguments.end()}, long_arrays);
    if (names.empty()) throw std::runtime_error("The model has no unobserved node, so there is nothing to sample.");
    if (arguments.at(5) == "yes" || (arguments[5] == "auto" && is_large(graph))) {
        Sweep sweep(model, graph, names, start, std::stoull(arguments[4]));
        return dovecote::serve(sweep);
    }
    dovecote::Density density;
    density.dimension = graph.dimension();
    density.priors.assign(graph.dimension(), "normal(0, 1)");
    density.names = names;
    density.initial = start;
    density.value = [&](const Numbers &z) { return graph.log_likelihood(z); };
    density.describe = [&](const Numbers &z, std::uint64_t seed) {
        graph.complete(z, Random(seed));
        return model.monitored_values();
    };
    return dovecote::serve_density(density);
}

} // namespace

int main(int count, char **words) {
    try {
        return serve({words + 1, words + count});
    } catch (const std::exception &error) {
        return dovecote::fail(error.what());
    }
}
