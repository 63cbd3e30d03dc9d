# The build for installs and prebuilds. CMakeLists.txt builds for development, with the same sources and the same
# optimisation and floating-point flags.
{
  'variables': {
    'prebuild%': 0,
  },
  'targets': [
    {
      'target_name': 'vk_optical_flow',
      'sources': ['<!@(node native/list-sources.cjs)'],
      'include_dirs': ['native', '<!(node -p "require(\'node-addon-api\').include_dir")'],
      'defines': ['NDEBUG', 'NAPI_VERSION=8', 'NAPI_CPP_EXCEPTIONS', 'NODE_API_SWALLOW_UNTHROWABLE_EXCEPTIONS'],

      # The lists that end in ! take Node's own flags away.
      'cflags!': ['-fno-omit-frame-pointer'],
      'cflags_cc!': ['-fno-exceptions', '-fno-rtti', '-fno-strict-aliasing', '-std=gnu++17', '-std=gnu++20'],
      'cflags_cc': [
        '-std=c++20', '-fno-math-errno', '-ffp-contract=off', '-fvisibility=hidden', '-Wno-missing-field-initializers',
      ],

      'xcode_settings': {
        'CLANG_CXX_LANGUAGE_STANDARD': 'c++20',
        'GCC_ENABLE_CPP_EXCEPTIONS': 'YES',
        'GCC_ENABLE_CPP_RTTI': 'YES',
        'GCC_SYMBOLS_PRIVATE_EXTERN': 'YES',
        'MACOSX_DEPLOYMENT_TARGET': '11.0',
        'OTHER_CFLAGS': ['-fno-math-errno', '-ffp-contract=off'],
      },

      'configurations': {
        # Node sets these for the configuration, which would win over the target.
        'Release': {'msvs_settings': {'VCCLCompilerTool': {'RuntimeTypeInfo': 'true'}}},
      },
      'msvs_settings': {
        'VCCLCompilerTool': {
          'ExceptionHandling': 1,
          'AdditionalOptions!': ['-std:c++17'],
          'AdditionalOptions': ['/std:c++20', '/permissive-', '/bigobj', '/utf-8', '/Zc:preprocessor', '/fp:precise'],
        },
      },

      'conditions': [
        ['OS=="linux"', {
          'libraries': ['-ldl'],
          # A worker thread that ends would otherwise unload code that finalizers and other threads still need.
          'ldflags': ['-Wl,-z,nodelete'],
        }],
        ['OS=="linux" and prebuild==1', {
          'sources': ['native/platform/old_libstdcxx.cpp'],
        }],
        ['OS=="win"', {
          'sources': ['native/platform/windows_pin.cpp'],
          'defines!': ['_HAS_EXCEPTIONS=0'],
          'defines': ['_HAS_EXCEPTIONS=1', 'NOMINMAX'],
        }],
      ],
    },
  ],
}
