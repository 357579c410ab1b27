// The first line of each file that Node starts or loads. An older Node would fail later, with a TypeError.

const NEED = '`zsocket needs Node 20.19 or a later 20, or else 22.3 or later, and this is ${process.versions.node}.`';

export const COMMAND_GUARD = `if (!process.getBuiltinModule) { console.error(${NEED}); process.exit(1); }`;
export const LIBRARY_GUARD = `if (!process.getBuiltinModule) throw new Error(${NEED});`;
