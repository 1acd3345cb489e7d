"""Random variables: the inputs of models, and their results."""
