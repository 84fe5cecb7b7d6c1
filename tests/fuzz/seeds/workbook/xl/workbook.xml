<workbook><workbookPr date1904="0"/><sheets><sheet name="a" r:id="a"/></sheets></workbook>
