"""Tables, plots, panels and pages. It knows no paper and runs no experiment."""
