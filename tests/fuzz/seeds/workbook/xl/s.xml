<worksheet><sheetData>
<row r="1"><c r="A1" t="s"><v>0</v></c><c t="s"><v>1</v></c><c t="inlineStr"><is><t>TL</t></is></c></row>
<row r="3"><c><v>7</v></c><c s="1"><v>36653.5</v></c><c r="C3"><f>1</f><v>151</v></c></row>
</sheetData><mergeCells><mergeCell ref="A2:A3"/></mergeCells></worksheet>
