"""Tables, figures and the report page. Nothing below this package draws."""
