/** Undefined if the text is not JSON. */
export function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

/** What the text holds if that is a JSON object, and else undefined. The caller checks its fields. */
export function parseObject<T extends object>(text: string): T | undefined {
  const value = parseJson(text);
  return typeof value === 'object' && value !== null ? (value as T) : undefined;
}
