"""sa1154.area: the permitted e.i.r.p. of sa1154.system, mapped over an area."""
