"""What all routes share: problems, bodies, headers and the OpenAPI document."""
