schema: ../../schema.graphql
documents: src/operations.graphql
generates:
  generated/:
    preset: client
    presetConfig:
      fragmentMasking: false
    config:
      enumsAsTypes: true
      strictScalars: true
      useTypeImports: true
      scalars:
        DateTime: string
