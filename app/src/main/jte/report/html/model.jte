@import dev.dbtdiff.gate.verdict.*
@import dev.dbtdiff.report.ProminentNotices
@import dev.dbtdiff.report.words.DeployWords
@import dev.dbtdiff.report.words.DiffWords
@import dev.dbtdiff.report.words.InspectQuery
@import dev.dbtdiff.report.words.ModelWords
@import dev.dbtdiff.report.words.SafeText
@import dev.dbtdiff.report.words.TotalWords
@import java.util.List
@param ReportView page
@param ModelView model
!{Subject subject = model.report().subject();}
!{DiffView primary = model.primaryDiff().orElse(null);}
!{DiffView secondary = model.secondaryDiff().orElse(null);}
!{List<Total> moving = model.totals().stream().filter(Total::moves).toList();}
!{String sql = InspectQuery.sql(model.report());}
<details class="model" id="${model.anchor()}" data-name="${model.name()}" open="${page.startsOpen(model)}">
  <summary>
    <span class="who"><h3><code>${model.name()}</code></h3> <span class="badge ${model.tone()}">${model.result()}</span></span>
    <span class="gist">@template.report.html.sentence(text = model.summary()) <span class="why">@template.report.html.sentence(text = model.why())</span></span>
    <span class="moves">@for(Total total : moving.subList(0, Math.min(2, moving.size())))<span><code title="${total.name()}">${SafeText.visible(total.name())}</code> <b>${TotalWords.brief(total.movement())}</b></span> @endfor@if(moving.size() > 2)<span class="soft">and ${Words.number(moving.size() - 2)} more</span>@endif</span>
  </summary>
  <div>
    @for(Notice notice : ProminentNotices.of(model.report()))
      @template.report.html.notice(notice = notice, links = page.links())
    @endfor
    @for(String line : DeployWords.of(model.report()).stream().toList())
      <p class="note plain">@template.report.html.sentence(text = line)</p>
    @endfor
    @template.report.html.totals(totals = model.totals(), charts = page.detailLimits().charts())
    @if(primary != null)
      @template.report.html.rows(view = primary, title = primary.role() == DiffView.Role.EFFECT ? "Rows, before and after the PR" : "Rows, against production", graph = page.graph())
      @template.report.html.columns(view = primary, graph = page.graph())
    @elseif(secondary != null)
      <p>This PR does not change it.</p>
    @endif
    @template.report.html.edits(edits = page.edits(model.uniqueId()), leftOut = page.editsLeftOut(model.uniqueId()))
    @template.report.html.config(changes = subject.configChanges())
    @if(primary != null)
      @template.report.html.distributions(view = primary, most = page.detailLimits().distributions())
      @template.report.html.samples(samples = Samples.of(primary.diff(), page.detailLimits().sampleColumns()))
    @endif
    @if(!sql.isEmpty())
      <details><summary>${InspectQuery.title(model.report())}</summary><p class="soft">${InspectQuery.title(model.report())}.</p>@template.report.html.copyable(text = sql, what = "the SQL")</details>
    @endif
    @if(secondary != null)
      <details class="aside">
        <summary>Against production's table, with drift: ${secondary.declared().identical() ? "no difference" : DiffWords.counts(secondary.declared())}</summary>
        @template.report.html.rows(view = secondary, title = "Rows, against production", graph = page.graph())
        @template.report.html.columns(view = secondary, graph = page.graph())
        @if(primary == null)
          @template.report.html.samples(samples = Samples.of(secondary.diff(), page.detailLimits().sampleColumns()))
        @endif
      </details>
    @endif
    <dl class="facts">
      @if(subject.productionRelation() != null)<dt>Production</dt><dd><code>${subject.productionRelation()}</code></dd>@endif
      @if(subject.prRelation() != null)<dt>PR</dt><dd><code>${subject.prRelation()}</code></dd>@endif
      @if(subject.owner() != null)<dt>Owner</dt><dd>${subject.owner()}</dd>@endif
    </dl>
    @if(subject.prRelation() != null)
      <p class="soft">@template.report.html.sentence(text = ModelWords.key(model.report()))</p>
    @endif
  </div>
</details>
