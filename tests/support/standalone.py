"""A widget's picture in a page of its own, with no kernel, no server and no network."""

import json

from censkit_widgets.base import screen

_PAGE = """<!DOCTYPE html><html lang="en"><title>censkit</title>
<meta name="viewport" content="width=device-width"><style>body {{margin:8px}} {style}</style>
<main class="ck-widget"><div id="host"></div></main><script type="module">
const [source, traits] = {data};
const module = await import(URL.createObjectURL(new Blob([source], {{type: "text/javascript"}})));
window.sent = [];
const model = {{get: name => traits[name], send: message => sent.push(message)}};
module.default.render({{model, el: document.getElementById("host")}});
</script></html>"""


def page_text(scene, film=""):
    data = json.dumps([screen.script(), {"scene": scene, "film": film}]).replace("<", "\\u003c")
    return _PAGE.format(style=screen.style_sheet(), data=data)


def page_of(widget):
    widget._repr_mimebundle_()  # as a cell displays it, which makes the film
    return page_text(widget._page.screen.scene, widget._page.screen.film)
