/* The same Potts sampler as a gRPC server, written against the generated code alone. One stream is one replica.

    mkdir -p build
    protoc -I protos --cpp_out=build --grpc_out=build --plugin=protoc-gen-grpc="$(command -v grpc_cpp_plugin)" \
        dovecote/worker/v1/worker.proto
    g++ -std=c++17 -O1 -I build examples/cpp/potts_server.cpp build/dovecote/worker/v1/worker*.cc \
        $(pkg-config --libs grpc++ protobuf) -o potts_server
    ./dovecote pt --grpc-server "./potts_server {address} 3"
*/
#include <grpcpp/grpcpp.h>

#include <iostream>
#include <optional>

#include "dovecote/worker/v1/worker.grpc.pb.h"
#include "potts.hpp"

using namespace dovecote::worker::v1;

class PottsService final : public Worker::Service {
  public:
    explicit PottsService(int side) : side(side) {}

    grpc::Status Converse(grpc::ServerContext *, grpc::ServerReaderWriter<Response, Request> *stream) override {
        std::optional<Potts> potts;
        for (Request request; stream->Read(&request);) {
            Response response;
            try {
                if (request.has_open()) potts.emplace(request.open().seed(), side);
                answer(potts.value(), request, response);
            } catch (const std::exception &error) {
                response.set_error(error.what());
            }
            stream->Write(response);
        }
        return grpc::Status::OK;
    }

  private:
    int side;

    static void answer(Potts &potts, const Request &request, Response &response) {
        switch (request.command_case()) {
        case Request::kOpen:
            return announce(potts, *response.mutable_announcement());
        case Request::kLogPotential:
            return response.add_values(potts.log_reference() + request.log_potential() * potts.log_likelihood());
        case Request::kDraw:
            for (double value : potts.draw()) response.add_values(value);
            return;
        case Request::kSave:
            return response.set_state(potts.save());
        case Request::kReseed:
            return potts.reseed(request.reseed());
        case Request::kCallSampler:
            potts.explore(request.call_sampler());
            break;
        case Request::kExploreAbove:
            potts.explore_above(request.explore_above());
            break;
        case Request::kLoad:
            potts.load(request.load());
            break;
        default:
            throw std::invalid_argument("unknown command");
        }
        // On a linear path, whatever changes the state is answered with both terms.
        response.add_values(potts.log_reference());
        response.add_values(potts.log_likelihood());
    }

    static void announce(const Potts &potts, Announcement &announcement) {
        for (const char *name : {"linear", "draw", "save", "threshold"}) announcement.add_capabilities(name);
        for (const auto &name : potts.names()) announcement.add_names(name);
    }
};

int main(int argc, char **argv) {
    PottsService service(argc > 2 ? std::stoi(argv[2]) : 3);
    const std::string address = argc > 1 ? argv[1] : "127.0.0.1:50051";
    grpc::ServerBuilder builder;
    builder.AddListeningPort(address, grpc::InsecureServerCredentials()).RegisterService(&service);
    const auto server = builder.BuildAndStart();
    if (!server) {
        std::cerr << "cannot listen on " << address << '\n';
        return 1;
    }
    server->Wait();
}
