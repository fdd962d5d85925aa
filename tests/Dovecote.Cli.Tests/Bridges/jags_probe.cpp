// Shows the tests what the JAGS bridge sees.
//   jags_probe MODULES MODEL           each distribution of the loaded modules, and 1 if it can be truncated
//   jags_probe MODULES MODEL SCORE...  the value of x, the model's only unobserved node, at each normal score
#include <module/Module.h>

#include "graph.hpp"

int main(int count, char **words) {
    Compiled model(words[1], words[2], "/dev/null", 1);
    if (count == 3) {
        for (const auto *module : jags::Module::loadedModules()) {
            for (const auto *law : module->distributions()) {
                std::printf("%s %d\n", law->name().c_str(), law->canBound());
            }
        }
    }
    Graph graph(model);
    for (int i = 3; i < count; ++i) {
        Vertex &x = *graph.informed().front();
        Graph::update(x, {std::atof(words[i])});
        std::printf("x = %.17g\n", *x.node->value(0));
    }
}
