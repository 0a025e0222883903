"""The desk: the commands' actions as pages on the verifier's own computer. It keeps no record of its own."""
