@import java.util.List
@param List<HtmlReport.Run> runs
<h2 id="runs">Runs of this pull request</h2>
<div class="card scroll" tabindex="0" role="group" aria-labelledby="runs">
  <table>
    <thead><tr><th>When</th><th>Commit</th><th>Result</th></tr></thead>
    <tbody>
      @for(HtmlReport.Run run : runs)
        <tr>
          <th scope="row">@if(run.current())${PageFormats.time(run.at())} <span class="soft">(this page)</span>@else<a href="${run.link()}">${PageFormats.time(run.at())}</a>@endif</th>
          <td><code>${PageFormats.commit(run.commit())}</code></td>
          <td><span class="badge ${Tone.of(run.verdict())}">${PageFormats.capitalized(run.verdict())}</span></td>
        </tr>
      @endfor
    </tbody>
  </table>
</div>
