@import dev.dbtdiff.gate.verdict.RootCause
@import dev.dbtdiff.report.CauseWords
@import dev.dbtdiff.report.words.DiffWords
@import dev.dbtdiff.report.words.InspectQuery
@import dev.dbtdiff.report.words.SafeText
@param ReportView page
@param RootCause cause
!{DiffView view = new DiffView(cause.effect(), cause.uniqueId(), DiffView.Role.EFFECT);}
<details class="model cause" id="${ModelView.anchor("cause", cause.uniqueId())}" data-name="${SafeText.visible(cause.name())}">
  <summary>
    <span class="who"><h3><code>${SafeText.visible(cause.name())}</code></h3></span>
    <span class="gist">${DiffWords.counts(cause.effect())} <span class="why">@template.report.html.sentence(text = CauseWords.change(cause.cause()))</span></span>
  </summary>
  <div>
    <p>@template.report.html.sentence(text = DiffWords.ownEffect(cause.effect()))</p>
    @template.report.html.edits(edits = page.edits(cause.uniqueId()), leftOut = page.editsLeftOut(cause.uniqueId()))
    @template.report.html.rows(view = view, title = "Rows, by this edit alone", graph = page.graph())
    @template.report.html.columns(view = view, graph = page.graph())
    @template.report.html.distributions(view = view, most = page.detailLimits().distributions())
    @template.report.html.samples(samples = Samples.of(view.diff(), page.detailLimits().sampleColumns()))
    @if(!InspectQuery.sql(cause.effect()).isEmpty())
      <details><summary>${InspectQuery.title(cause.effect(), "that the edit changes")}</summary>@template.report.html.copyable(text = InspectQuery.sql(cause.effect()), what = "the SQL")</details>
    @endif
  </div>
</details>
