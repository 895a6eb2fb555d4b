function escapeData(text: string): string {
  return text.replace(/[%\r\n]/g, (mark) => encodeURIComponent(mark));
}

function escapeProperty(text: string): string {
  return escapeData(text).replace(/[:,]/g, (mark) => encodeURIComponent(mark));
}

/** A line that GitHub Actions acts on. With its escapes, no text can become a command of its own. */
export function workflowCommand(
  name: string,
  properties: Record<string, string | number | undefined>,
  message = '',
): string {
  const given = Object.entries(properties).filter(([, value]) => value !== undefined);
  const list = given.map(([key, value]) => `${key}=${escapeProperty(`${value}`)}`).join(',');
  return `::${[name, list].filter(Boolean).join(' ')}::${escapeData(message)}`;
}
