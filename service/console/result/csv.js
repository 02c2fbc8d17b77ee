// A table as a CSV file, for the rows that only the console has.

// As in the service's own files, a quote goes before text that a spreadsheet would run as a formula.
const FORMULA = /^(?!-\d+$)(\s*[=+\-@]|[\t\r])/;
const BYTE_ORDER_MARK = "\ufeff"; // without it, Excel does not read UTF-8

export function csvFile(rows) {
  const fields = Object.keys(rows[0]);
  const lines = [fields, ...rows.map((row) => fields.map((field) => row[field]))];
  const text = lines.map((values) => `${values.map(cell).join(",")}\r\n`).join("");
  return new Blob([BYTE_ORDER_MARK, text], { type: "text/csv" });
}

function cell(value) {
  if (typeof value !== "string") return String(value ?? "");
  const text = FORMULA.test(value) ? `'${value}` : value;
  return /[",\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}
