#include <iostream>

int main()
{
    std::cout << "Hello from your workspace!" << std::endl;
    return 0;
}
