@import dev.dbtdiff.gate.verdict.Total
@import dev.dbtdiff.report.words.SafeText
@import dev.dbtdiff.report.words.TotalWords
@import java.util.List
@param Total total
@param ModelView model = null
!{List<Chart> charts = Chart.of(total);}
!{String name = SafeText.visible(total.name());}
<figure class="total">
  <figcaption>
    @if(model == null)<code>${name}</code>@else<a href="#${model.anchor()}"><code>${model.name()}.${name}</code></a>@endif
    <b>${TotalWords.change(total.movement())}</b>
    <span class="soft">${TotalWords.values(total.movement()).orElse("")}</span>
    <span class="trail">${TotalWords.when(total).map(PageFormats::capitalized).orElse("")}</span>
  </figcaption>
  @if(!charts.isEmpty())
    <div>
      @for(Chart chart : charts)
        <p class="axis"><span>${chart.title()}, ${chart.low()} to ${chart.high()}</span>@if(chart != charts.get(charts.size() - 1))<span class="legend"><span>@template.report.html.swatch(kind = "before")Before</span><span>@template.report.html.swatch(kind = "after")After</span></span>@endif</p>
        <svg class="plot" height="${chart.height()}" role="img" aria-label="${chart.title()} of ${name} in each period, on a scale from ${chart.low()} to ${chart.high()}. The table below has the numbers.">
          @for(Chart.Bar bar : chart.bars())<rect class="${bar.kind()}" x="${bar.x()}" y="${bar.y()}" width="${bar.width()}" height="${bar.height()}"><title>${bar.tip()}</title></rect>@endfor
          <line x2="100%" y1="${chart.zero()}" y2="${chart.zero()}"></line>
        </svg>
      @endfor
      <p class="axis"><span>${TotalWords.period(total.grain(), total.periods().get(0).start())}</span>@if(total.periods().size() > 1)<span>${TotalWords.period(total.grain(), total.periods().get(total.periods().size() - 1).start())}</span>@endif</p>
      @if(charts.stream().anyMatch(Chart::hasUnsized))
        <p class="soft">A dashed bar has no size to draw, as for a rise from zero.</p>
      @endif
      <details>
        <summary>The numbers, split on <code>${total.timeColumn() == null ? "period" : SafeText.visible(total.timeColumn())}</code></summary>
        <table>
          <thead><tr><th>${PageFormats.capitalized(total.grain())}</th>@if(charts.size() > 1)<th class="number">Before → after</th>@endif<th class="number">Change</th></tr></thead>
          <tbody>
            @for(Total.Period period : total.periods())<tr><th>${TotalWords.period(total.grain(), period.start())}</th>@if(charts.size() > 1)<td class="number">${TotalWords.values(period.movement()).orElse("")}</td>@endif<td class="number">${TotalWords.brief(period.movement())}</td></tr>@endfor
          </tbody>
        </table>
      </details>
    </div>
  @endif
</figure>
