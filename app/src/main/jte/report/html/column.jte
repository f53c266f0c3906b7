@import dev.dbtdiff.report.words.SafeText
@param ColumnLine line
@param String link
<a class="column" href="${link}"><code>${SafeText.visible(line.name())}</code></a>@if(line.masked()) <span class="token">masked</span>@endif<%-- Inline, so this file must not end in a line break. --%>