import ts from 'typescript';

/**
 * What one build's declarations offer and another's lack: exports, members, and literals of a union. It follows the
 * types from the exports, so that a type which no user can name may be renamed or moved.
 */
export function missingTypes(pairs) {
  const options = { strict: true, module: ts.ModuleKind.NodeNext, target: ts.ScriptTarget.ESNext, types: ['node'] };
  const program = ts.createProgram(
    pairs.flatMap(({ before, after }) => [before, after]),
    options,
  );
  const checker = program.getTypeChecker();
  const missing = [];
  const seen = new Set();
  const isForeign = (symbol) =>
    symbol?.declarations?.every((node) => node.getSourceFile().fileName.includes('/node_modules/'));
  const alternatives = (type) => (type.isUnion() ? type.types : [type]);
  const isStructured = (type) => type.flags & (ts.TypeFlags.Object | ts.TypeFlags.Intersection);
  const typeArguments = (type) => (type.objectFlags & ts.ObjectFlags.Reference ? checker.getTypeArguments(type) : []);

  function compareSignatures(before, after, path) {
    for (const [index, signature] of before.entries()) {
      // Overloads that were added leave no telling which is which, and the released programs judge those.
      if (after.length < before.length) return void missing.push(`${path}()`);
      if (after.length > before.length) return;
      for (const [at, parameter] of signature.parameters.entries()) {
        const now = after[index].parameters[at];
        if (now)
          compare(checker.getTypeOfSymbol(parameter), checker.getTypeOfSymbol(now), `${path}(${parameter.name})`);
        else missing.push(`${path}(${parameter.name})`);
      }
      compare(signature.getReturnType(), after[index].getReturnType(), `${path}()`);
    }
  }

  function compareObject(before, candidates, path) {
    if (isForeign(before.symbol) && !(before.objectFlags & ts.ObjectFlags.Mapped)) {
      const same = candidates.find(({ symbol }) => symbol === before.symbol);
      for (const [at, type] of same ? typeArguments(before).entries() : [])
        compare(type, typeArguments(same)[at], path);
      return;
    }
    // Every instance of a generic type has the same members, and there may be no end to the instances.
    const identity = before.aliasSymbol ?? before.symbol ?? before;
    if (seen.has(identity) && !isForeign(identity)) return;
    seen.add(identity);
    for (const member of checker.getPropertiesOfType(before)) {
      const isPublic =
        !/^(#|__@)/.test(member.name) &&
        !member.declarations?.some(
          (node) => ts.getCombinedModifierFlags(node) & ts.ModifierFlags.NonPublicAccessibilityModifier,
        );
      if (!isPublic || member.name === 'prototype') continue;
      const now = candidates.flatMap((type) => checker.getPropertyOfType(type, member.name) ?? []);
      if (now.length === 0) missing.push(`${path}.${member.name}`);
      else if (!isForeign(member))
        compare(
          checker.getTypeOfSymbol(member),
          checker.getUnionType(now.map((each) => checker.getTypeOfSymbol(each))),
          `${path}.${member.name}`,
        );
    }
    compareSignatures(
      before.getCallSignatures(),
      candidates.flatMap((type) => type.getCallSignatures()),
      path,
    );
    compareSignatures(
      before.getConstructSignatures(),
      candidates.flatMap((type) => type.getConstructSignatures()),
      path,
    );
  }

  function compare(before, given = checker.getAnyType(), path) {
    const after = given.isTypeParameter() ? (checker.getBaseConstraintOfType(given) ?? given) : given;
    if (after.flags & (ts.TypeFlags.Any | ts.TypeFlags.Unknown | ts.TypeFlags.Instantiable)) return;
    for (const type of alternatives(before)) {
      if (isStructured(type)) compareObject(type, alternatives(after).filter(isStructured), path);
      else if (
        type.isLiteral() &&
        !alternatives(after).some(
          (each) => each.flags & ts.TypeFlags.Instantiable || checker.isTypeAssignableTo(type, each),
        )
      )
        missing.push(`${path} = ${type.value}`);
    }
  }

  const exportsOf = (file) => {
    const symbols = checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(file)));
    return new Map(
      symbols.map((each) => [each.name, each.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(each) : each]),
    );
  };
  for (const { name, before, after } of pairs) {
    const now = exportsOf(after);
    for (const [exported, symbol] of exportsOf(before)) {
      const [path, twin] = [`${name} ${exported}`, now.get(exported)];
      if (!twin) missing.push(path);
      if (twin && symbol.flags & ts.SymbolFlags.Type)
        compare(checker.getDeclaredTypeOfSymbol(symbol), checker.getDeclaredTypeOfSymbol(twin), path);
      // A class is one symbol with two types.
      seen.delete(symbol);
      if (twin && symbol.flags & ts.SymbolFlags.Value)
        compare(checker.getTypeOfSymbol(symbol), checker.getTypeOfSymbol(twin), path);
    }
  }
  return missing;
}
