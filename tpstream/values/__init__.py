"""Users' values as msgpack, as a digest and as JSON."""
