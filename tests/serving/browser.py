"""Finding things on the console's page."""


def expect(locator):
    from playwright.async_api import expect

    return expect(locator)


def link(server):
    return f"http://127.0.0.1:{server.ports['control']}/"


def button(scope, name):
    return scope.get_by_role("button", name=name, exact=True)
