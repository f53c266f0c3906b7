@import dev.dbtdiff.core.RowCounts
@import dev.dbtdiff.gate.verdict.Diffs
@import dev.dbtdiff.gate.verdict.Words
@import dev.dbtdiff.report.words.DiffWords
@param DiffView view
@param String title
@param ChangeGraph graph
!{RowCounts rows = view.declared().rows();}
!{String path = Diffs.addsOrRemovesRows(view.diff()) && !view.isSecondary() ? graph.link(view.uniqueId(), "") : null;}
@if(rows.differing() > 0)
  <h4>${title}</h4>
  @template.report.html.rowsBar(rows = rows)
  <p class="legend">
    <span>@template.report.html.swatch(kind = "added")${Words.number(rows.added())} added</span>
    <span>@template.report.html.swatch(kind = "removed")${Words.number(rows.removed())} removed</span>
    <span>@template.report.html.swatch(kind = "modified")${Words.number(rows.modified())} modified</span>
    <span>@template.report.html.swatch(kind = "unchanged")${Words.number(rows.unchanged())} unchanged</span>
    @if(path != null)<a href="${path}">Follow these rows</a>@endif
  </p>
  @if(!view.isSecondary() || view.declared().rekeyed() != null)
    @for(String line : DiffWords.rowLines(view.declared()))
      <p>@template.report.html.sentence(text = line)</p>
    @endfor
  @endif
@endif
