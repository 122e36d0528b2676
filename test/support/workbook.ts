import { strToU8, zipSync } from 'fflate';

function cellXml(cell: unknown, address: string): string {
  if (cell === null) return '';
  if (typeof cell === 'number') return `<c r="${address}"><v>${cell}</v></c>`;
  if (cell instanceof Date) return `<c r="${address}" s="1"><v>${cell.getTime() / 86_400_000 + 25_569}</v></c>`;
  return `<c r="${address}" t="inlineStr"><is><t>${cell}</t></is></c>`;
}

/** A minimal xlsx file. A sheet is rows of cells, or the XML of its rows. */
export function workbook(sheets: Record<string, unknown[][] | string>): Buffer {
  const names = Object.keys(sheets);
  const rowXml = (row: unknown[], r: number) =>
    `<row r="${r + 1}">${row.map((cell, c) => cellXml(cell, String.fromCharCode(65 + c) + (r + 1))).join('')}</row>`;
  const type = 'http://schemas.openxmlformats.org/officeDocument/2006/relationships';
  const parts: Record<string, string> = {
    'xl/workbook.xml': `<workbook xmlns:r="${type}"><sheets>${names.map((name, k) => `<sheet name="${name}" sheetId="${k + 1}" r:id="r${k}"/>`).join('')}</sheets></workbook>`,
    'xl/_rels/workbook.xml.rels': `<Relationships>${names.map((_, k) => `<Relationship Id="r${k}" Type="${type}/worksheet" Target="worksheets/sheet${k}.xml"/>`).join('')}</Relationships>`,
    'xl/styles.xml': '<styleSheet><cellXfs><xf numFmtId="0"/><xf numFmtId="14"/></cellXfs></styleSheet>',
  };
  for (const [k, rows] of Object.values(sheets).entries()) {
    const data = typeof rows === 'string' ? rows : rows.map(rowXml).join('');
    parts[`xl/worksheets/sheet${k}.xml`] = `<worksheet><sheetData>${data}</sheetData></worksheet>`;
  }
  return Buffer.from(zipSync(Object.fromEntries(Object.entries(parts).map(([name, xml]) => [name, strToU8(xml)]))));
}
