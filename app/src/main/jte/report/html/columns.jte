@import dev.dbtdiff.gate.verdict.Words
@import java.util.List
@param DiffView view
@param ChangeGraph graph
!{List<ItemGroup<ColumnLine>> groups = ColumnLine.of(view.diff(), !view.isSecondary());}
!{long rows = view.diff().rows().production();}
@if(!groups.isEmpty())
  <h4>Columns</h4>
  <table class="columns">
    <thead><tr><th>Column</th><th class="number">Changed rows</th><td class="chart"></td><th>What happened</th></tr></thead>
    <tbody>
      @for(ItemGroup<ColumnLine> group : groups)
        !{ColumnLine first = group.first();}
        <tr>
          <th scope="row">
            @if(group.isCollapsed())
              <details><summary>${Words.count(group.items().size(), "column")} alike</summary>
                <ul class="names">@for(ColumnLine line : group.items())<li>@template.report.html.column(line = line, link = graph.link(view.uniqueId(), line.name()))</li>@endfor</ul>
              </details>
            @else
              @template.report.html.column(line = first, link = graph.link(view.uniqueId(), first.name()))
            @endif
          </th>
          @if(first.changed() == 0)
            <td></td><td class="chart"></td>
          @else
            <td class="number">${Words.number(first.changed())} <span class="soft">(${Words.percent(first.changed(), rows)})</span></td>
            <td class="chart">@template.report.html.bar(kind = "modified", part = first.changed(), whole = rows)</td>
          @endif
          <td>@template.report.html.sentence(text = first.what())</td>
        </tr>
      @endfor
    </tbody>
  </table>
@endif
@if(view.diff().schema().reordered())
  <p class="soft">The columns stand in a new order.</p>
@endif
