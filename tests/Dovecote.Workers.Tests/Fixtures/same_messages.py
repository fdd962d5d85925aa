"""Compares the Python helper's messages with a descriptor set that protoc made."""

import pathlib
import sys

from google.protobuf import descriptor_pb2

sys.path.append(str(pathlib.Path(__file__).resolve().parents[3] / "bridges" / "python"))
from dovecote import grpc_worker  # noqa: E402

(compiled,) = descriptor_pb2.FileDescriptorSet.FromString(pathlib.Path(sys.argv[1]).read_bytes()).file
for message in compiled.message_type:
    for field in message.field:
        field.ClearField("json_name")
described = grpc_worker._describe()
print(described.package == compiled.package and list(described.message_type) == list(compiled.message_type))
