// A Potts sampler as a standard-stream worker.
//
//     g++ -std=c++17 -O2 -I bridges/cpp examples/cpp/potts_worker.cpp -o potts_worker
//     ./dovecote pt --worker "./potts_worker {seed} 3"
#include "dovecote_worker.hpp"
#include "potts.hpp"

int main(int argc, char **argv) {
    if (argc < 2) {
        std::cerr << "usage: potts_worker SEED [SIDE]\n";
        return 2;
    }
    Potts potts(std::stoull(argv[1]), argc > 2 ? std::stoi(argv[2]) : 3);
    return dovecote::serve(potts);
}
