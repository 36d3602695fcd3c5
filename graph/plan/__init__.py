"""From a Spec to a Plan: flatten, connect, infer and check types, order, and find loops."""
