from support.browser import bare_site, browser, graphiql_assets, new_page, page, sandbox_site

__all__ = ["bare_site", "browser", "graphiql_assets", "new_page", "page", "sandbox_site"]
