"""The Python end of the shim's transport. doc/bridge.md describes the protocol."""
