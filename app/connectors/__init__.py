"""Programs that keep a plant in step with an ERP. They are clients of both public APIs."""
