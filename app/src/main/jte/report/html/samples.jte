@import dev.dbtdiff.gate.verdict.Words
@import dev.dbtdiff.core.SampleRow
@import java.util.List
@param Samples samples
@if(!samples.rows().isEmpty())
  <h4>Sample rows</h4>
  <div class="scroll samples" tabindex="0">
    <table>
      <thead><tr><th>Row</th>@for(Samples.Field field : samples.fields())<th><code>${field.name()}</code></th>@endfor</tr></thead>
      <tbody>
        @for(SampleRow row : samples.rows())
          <tr>
            <th scope="row"><span class="badge ${Tone.of(row.kind())}">${PageFormats.capitalized(row.kind())}</span></th>
            @for(Samples.Field field : samples.fields())
              @if(row.changed().contains(field.name()))
                <td><del>@template.report.html.cell(cell = row.production().get(field.index()), others = List.of(row.pr().get(field.index())))</del> → <ins>@template.report.html.cell(cell = row.pr().get(field.index()), others = List.of(row.production().get(field.index())))</ins></td>
              @else
                <td>@template.report.html.cell(cell = (row.kind() == SampleRow.Kind.REMOVED ? row.production() : row.pr()).get(field.index()))</td>
              @endif
            @endfor
          </tr>
        @endfor
      </tbody>
    </table>
  </div>
  @if(samples.leftOut() > 0)
    <p class="soft">These rows have ${Words.count(samples.leftOut(), "more column")}, ${samples.hidesChanges() ? "left out to keep the page small, and they may differ there too" : "in which they do not change"}.</p>
  @endif
@endif
