"""From simulated finishes to due dates: the model of Wang, Ng and Pang, and its extensions."""
