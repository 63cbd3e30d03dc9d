# What every target in binding.gyp needs on Windows. In target_defaults, Node's own settings would win over these.
{
  'defines!': ['_HAS_EXCEPTIONS=0'],
  'defines': ['_HAS_EXCEPTIONS=1', 'NOMINMAX'],
  'configurations': {
    # Node sets this for the configuration, which would win over the target.
    'Release': {'msvs_settings': {'VCCLCompilerTool': {'RuntimeTypeInfo': 'true'}}},
  },
  'msvs_settings': {
    'VCCLCompilerTool': {
      'ExceptionHandling': 1,
      'AdditionalOptions!': ['-std:c++17'],
      'AdditionalOptions': ['/std:c++20', '/permissive-', '/bigobj', '/utf-8', '/Zc:preprocessor', '/fp:precise'],
    },
  },
}
