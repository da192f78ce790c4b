"""Files over HTTP: imports, the template and exports. `app.formats` reads and writes them."""
