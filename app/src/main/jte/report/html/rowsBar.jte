@import dev.dbtdiff.core.RowCounts
@param RowCounts rows
!{long all = rows.differing() + rows.unchanged();}
<svg class="bar" aria-hidden="true">
  <rect class="modified" width="${PageFormats.width(rows.differing(), all)}" height="100%"></rect>
  <rect class="removed" width="${PageFormats.width(rows.added() + rows.removed(), all)}" height="100%"></rect>
  <rect class="added" width="${PageFormats.width(rows.added(), all)}" height="100%"></rect>
</svg>
