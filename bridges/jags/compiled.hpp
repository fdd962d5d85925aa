// A model as JAGS itself compiles it, with its data, and the names of its nodes.
#pragma once

#include <Console.h>
#include <dlfcn.h>
#include <graph/StochasticNode.h>
#include <model/BUGSModel.h>
#include <strings.h>
#include <util/nainf.h>

#include <algorithm>
#include <cmath>
#include <fstream>
#include <memory>
#include <sstream>

#include "dovecote_worker.hpp"

using dovecote::Numbers;

class Compiled {
public:
    // `seed` is for the random nodes of a data block, which must come out alike in every process.
    Compiled(const std::string &modules, const std::string &model, const std::string &data, unsigned seed) {
        load_modules(modules);
        jags::Console::setRNGSeed(seed);
        parse(model);
        auto table = read(data);
        if (!console_.compile(table, 1, true)) throw std::runtime_error(errors_.str());
        const auto &random = this->model().stochasticNodes();
        if (!unused_.empty() && !has_missing_ && std::all_of(random.begin(), random.end(), varies)) {
            throw std::runtime_error("No node is observed, and the data have variables that the model does not use:" +
                                     unused_ + ". Mend their names, or remove them to sample the prior.");
        }
    }

    // Parents come before their children.
    const std::vector<jags::Node *> &nodes() const { return model().nodes(); }

    [[noreturn]] void refuse(const jags::Node *node, const std::string &reason) const {
        throw std::runtime_error("Error in node " + model().symtab().getName(node) + "\n" + reason);
    }

    // Chooses the variables of a draw, and returns the name of each of their elements that is not fixed.
    std::vector<std::string> monitor(const std::vector<std::string> &wanted) {
        // Fitted values, one for each observation, would bury the parameters.
        const std::size_t most_computed = 20;
        std::vector<std::string> names;
        for (const auto &name : wanted.empty() ? console_.variableNames() : wanted) {
            const jags::NodeArray *array = model().symtab().getVariable(name);
            const auto offsets = array ? offsets_of(*array, varies) : std::vector<std::size_t>();
            if (offsets.empty() && !wanted.empty()) {
                throw std::runtime_error("The model has no unobserved variable '" + name + "' to monitor.");
            }
            const bool is_long = offsets.size() > most_computed && offsets_of(*array, is_latent).empty();
            if (offsets.empty() || (wanted.empty() && is_long)) continue;
            for (auto offset : offsets) names.push_back(name + subscript(*array, offset));
            monitored_.emplace_back(array, offsets);
        }
        return names;
    }

    Numbers monitored_values() const {
        Numbers values;
        for (const auto &[array, offsets] : monitored_) {
            const auto all = values_of(*array, varies);
            for (auto offset : offsets) values.push_back(all[offset]);
        }
        return values;
    }

private:
    using Condition = bool (*)(const jags::Node *);

    std::ostringstream chatter_, errors_;
    std::string unused_;
    bool has_missing_ = false;
    mutable jags::Console console_{chatter_, errors_};
    std::vector<std::pair<const jags::NodeArray *, std::vector<std::size_t>>> monitored_;

    // Console hands out its model only as const, though the nodes' values are there to be set.
    jags::BUGSModel &model() const { return const_cast<jags::BUGSModel &>(*console_.model()); }

    static bool varies(const jags::Node *node) { return !node->isFixed(); }

    static bool is_latent(const jags::Node *node) {
        return varies(node) && dynamic_cast<const jags::StochasticNode *>(node);
    }

    static Numbers values_of(const jags::NodeArray &array, Condition condition) {
        jags::SArray values(array.range().dim(false));
        array.getValue(values, 0, condition);
        return values.value();
    }

    static std::vector<std::size_t> offsets_of(const jags::NodeArray &array, Condition condition) {
        std::vector<std::size_t> offsets;
        const auto values = values_of(array, condition);
        for (std::size_t i = 0; i < values.size(); ++i) {
            if (values[i] != JAGS_NA) offsets.push_back(i);
        }
        return offsets;
    }

    // The first index moves fastest.
    static std::string subscript(const jags::NodeArray &array, std::size_t offset) {
        if (array.range().length() == 1) return "";
        std::string text;
        for (unsigned size : array.range().dim(false)) {
            text += (text.empty() ? "[" : ",") + std::to_string(offset % size + 1);
            offset /= size;
        }
        return text + "]";
    }

    // The first two make the BUGS language; the rest add distributions, and are not in every installation.
    static void load_modules(const std::string &folder) {
        for (const std::string name : {"basemod", "bugs", "glm", "mix", "msm"}) {
            if (dlopen((folder + "/" + name + ".so").c_str(), RTLD_NOW | RTLD_GLOBAL)) {
                jags::Console::loadModule(name);
            } else if (name == "basemod" || name == "bugs") {
                throw std::runtime_error("JAGS cannot load a module: " + std::string(dlerror()));
            }
        }
    }

    void parse(const std::string &path) {
        const std::unique_ptr<FILE, int (*)(FILE *)> file(std::fopen(path.c_str(), "rb"), std::fclose);
        if (!file) throw std::runtime_error("The file cannot be read.");
        if (!console_.checkModel(file.get())) throw std::runtime_error(errors_.str());
    }

    // A variable is its name, its number of dimensions, their sizes and its values, with NaN where one is missing.
    // One with no dimensions is not an array of numbers.
    std::map<std::string, jags::SArray> read(const std::string &path) {
        std::map<std::string, jags::SArray> table;
        const auto &known = console_.variableNames();
        std::ifstream file(path);
        for (std::string name, rank, word; file >> name >> rank;) {
            const bool is_used = std::count(known.begin(), known.end(), name) > 0;
            std::vector<unsigned> sizes(std::stoul(rank));
            for (auto &size : sizes) file >> size;
            if (sizes.empty()) {
                if (is_used) throw std::runtime_error("The data's '" + name + "' is not a full array of numbers.");
                continue;
            }
            jags::SArray array(sizes);
            for (unsigned i = 0; i < array.length() && file >> word; ++i) {
                const double value = std::strtod(word.c_str(), nullptr);
                array.setValue(std::isnan(value) ? JAGS_NA : value, i);
                has_missing_ |= is_used && std::isnan(value);
            }
            if (is_used) table.emplace(name, array);
            else unused_ += " " + name;
        }
        // Without its data, a node would quietly be taken for a parameter. N is added to every table.
        std::istringstream unused(unused_);
        for (std::string given; unused >> given;) {
            for (const auto &name : known) {
                if (table.count(name) || strcasecmp(name.c_str(), given.c_str()) != 0 || given == "N") continue;
                throw std::runtime_error("The data have '" + given + "', and the model has '" + name + "'. Rename one.");
            }
        }
        return table;
    }
};
