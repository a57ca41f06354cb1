"""The studies, such as `estimate` and `compare`: one for each question that users ask of a model."""
