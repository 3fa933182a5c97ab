"""The APDL that works out force, deflection and gauges after each step, and adds them to a table."""

from collections.abc import Iterator

from studies.exports.job import DeckJob
from studies.exports.sums import Sum, gauge_sums
from studies.exports.wording import row
from studies.lab.solver_results import ANSYS_HEADING, NO_GAUGE, gauge_label

_ADD_UP = """\
*VGET,pb_u(1,1),NODE,1,U,X
*VGET,pb_u(1,2),NODE,1,U,Y
*VGET,pb_u(1,3),NODE,1,U,Z
*VFILL,pb_sum(1),RAMP,0,0
*DO,pb_k,1,pb_terms
  pb_j=pb_term(1,pb_k)
  pb_node=pb_term(2,pb_k)
  pb_axis=pb_term(3,pb_k)
  pb_sum(pb_j)=pb_sum(pb_j)+pb_term(4,pb_k)*pb_u(pb_node,pb_axis)
*ENDDO
pb_travel=pb_sum(1)
pb_w=pb_sum(2)"""


class ResultTable:
    """`name`.csv, with a row for each gauge and converged step. Step 0 is that of the constant loads."""

    def __init__(self, job: DeckJob, name: str) -> None:
        self._job, self._name = job, name
        self._gauges = [gauge_sums(job.model, gauge) for gauge in job.case.gauges]

    def start(self) -> Iterator[str]:
        """Before the first step."""
        yield from (*_terms(self._job, self._gauges), f"*DIM,pb_u,ARRAY,{self._job.rig.last},3")
        yield from (f"pb_of={self._job.steps}", f"*CFOPEN,'{self._name}',csv")
        yield from ("*VWRITE", f"('{ANSYS_HEADING}')", "*CFCLOS")

    def add_step(self) -> Iterator[str]:
        """After load step pb_i. It does not leave the solver, which would start the analysis anew."""
        job = self._job
        yield from (*_ADD_UP.splitlines(), f"pb_step=pb_i-{int(job.preloaded)}")
        yield f"*GET,pb_f,NODE,{job.ram.node},RF,FZ" if job.by_travel else "pb_f=pb_level"
        yield from (f"pb_force={job.model.copies}*pb_f", f"*CFOPEN,'{self._name}',csv,,APPEND", "pb_j=2")
        labels = [gauge_label(gauge.name) for gauge in job.case.gauges] or [NO_GAUGE]
        for label in labels:
            yield from ("pb_e=0", *(_strain(len(self._gauges[0])) if self._gauges else ()))
            yield "*VWRITE,pb_step,pb_of,pb_travel,pb_force,pb_w,pb_e"
            yield f"(F6.0,',',F6.0,3(',',E16.8),',{label},',E16.8)"
        yield "*CFCLOS"


def _terms(job: DeckJob, gauges: list[list[list[Sum]]]) -> Iterator[str]:
    sums = [job.travel, Sum.of(job.model, job.model.deflection_gauge).terms()]
    for piece in (piece for gauge in gauges for piece in gauge):
        sums += [total.terms() for total in piece] + [[]] * (3 - len(piece))
    terms = [(number, *term) for number, total in enumerate(sums, 1) for term in total]
    yield "! Sums of displacements: travel, deflection, then du/ds along, across and normal to each piece of"
    yield "! each gauge. A term gives its sum, node, axis and weight."
    yield from (f"pb_terms={len(terms)}", "*DIM,pb_term,ARRAY,4,pb_terms", f"*DIM,pb_sum,ARRAY,{len(sums)}")
    yield from (f"pb_term(1,{number})={row(*term)}" for number, term in enumerate(terms, 1))


def _strain(pieces: int) -> Iterator[str]:
    """That of the gauge whose sums follow pb_j."""
    yield f"*DO,pb_k,1,{pieces}"
    yield f"  pb_e=pb_e+(SQRT((1+pb_sum(pb_j+1))**2+pb_sum(pb_j+2)**2+pb_sum(pb_j+3)**2)-1)/{pieces}"
    yield from ("  pb_j=pb_j+3", "*ENDDO")
