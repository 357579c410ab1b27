// How wide text is on a screen.

const EAST_ASIAN = '\u1100-\u115f\u2e80-\ua4cf\uac00-\ud7a3\uf900-\ufaff\ufe30-\ufe6f\uff00-\uff60\uffe0-\uffe6';
let wide: RegExp | undefined;

/** Of decoded text. */
export function columnsOf(text: string): number {
  const visible = text.replace(/[\p{C}\p{Mn}\p{Me}\p{Zl}\p{Zp}]/gu, '');
  wide ??= new RegExp(`[${EAST_ASIAN}\\u{20000}-\\u{3fffd}\\p{Emoji_Presentation}]`, 'gu');
  return [...visible].length + (visible.match(wide)?.length ?? 0);
}
