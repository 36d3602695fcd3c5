"""The live page: a diagram that reruns as its controls move and its file is saved."""
