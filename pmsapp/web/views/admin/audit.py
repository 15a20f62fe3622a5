"""The audit trail: who changed what and when, with the values before and after."""

from flask import Blueprint, request

from pmsapp.web.access import Need, allow
from pmsapp.web.page import chosen, current_page
from pmsapp.web.paging import page_of_query
from pmsapp.web.views.admin import trail

blueprint = Blueprint("audit", __name__)


@blueprint.get("/admin/audit")
@allow(Need.OFFICE, on_board=Need.OFFICE)
def page() -> str:
    current = current_page()
    sources = trail.sources(with_users=current.user.role == "admin")
    name = chosen("of", tuple(sources))
    source = sources[name]
    query = source.query
    if author := request.args.get("author", "").strip():
        query = query.where(query.selected_columns["author"].icontains(author, autoescape=True))
    paged = page_of_query(current.session, query)
    return current.render(
        "admin/audit.html",
        sources=sources,
        name=name,
        paged=paged,
        changes=source.describe(current.session, paged.rows),
    )
